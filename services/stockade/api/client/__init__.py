"""Asking a coordinator, with the same results as on this machine."""

from stockade.api.client.client import Client
from stockade.api.client.connection import ServerError
from stockade.api.client.job import Job, JobState

__all__ = ["Client", "Job", "JobState", "ServerError"]
