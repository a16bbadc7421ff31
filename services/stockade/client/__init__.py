"""Asking a coordinator, with the same results as on this machine."""

from stockade.client.client import Client
from stockade.client.connection import ServerError
from stockade.client.job import Job, JobState

__all__ = ["Client", "Job", "JobState", "ServerError"]
