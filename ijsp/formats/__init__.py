"""Files: instances and schedules in, and out again. These modules know only the model."""
