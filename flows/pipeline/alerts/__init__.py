"""What a person must look at now. After every change, the stored plan is held against the current inputs."""

from flows.pipeline.alerts.alert import Alert
from flows.pipeline.alerts.audit import Audit, audit

__all__ = ["Alert", "Audit", "audit"]
