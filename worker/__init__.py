"""The Celery worker: the task that executes runs, and the sweeper."""
