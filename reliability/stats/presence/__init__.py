"""When each vehicle was in a fleet, judged from the days on which it has records."""

from reliability.stats.presence.spans import SHORTEST_PARKING, Presence, Records, find_presence

__all__ = ["SHORTEST_PARKING", "Presence", "Records", "find_presence"]
