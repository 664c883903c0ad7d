"""What a person must look at now. After every change, the stored plan is held against the current inputs."""

from flows.alerts.alert import Alert
from flows.alerts.audit import Audit, audit

__all__ = ["Alert", "Audit", "audit"]
