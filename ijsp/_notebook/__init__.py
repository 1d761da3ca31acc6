"""What a notebook shows for an instance, a schedule and a result: HTML of a bounded size."""
