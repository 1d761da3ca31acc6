"""What a planner's tables say of a shop."""
