"""From radar backscatter to a flood map: three mappers, which share one kind of scene."""
