"""The methods, each behind the interface of `solving.method`. None imports another."""
