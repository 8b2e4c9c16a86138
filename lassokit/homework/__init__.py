"""Homework that checks itself: ``check("soft_threshold", soft_threshold)``."""

from lassokit.homework.feedback import Feedback
from lassokit.homework.student import case_arguments, check, summary, use_tasks

__all__ = ["Feedback", "case_arguments", "check", "summary", "use_tasks"]
