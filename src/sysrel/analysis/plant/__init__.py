"""The plant study: the long run under calendars and queues, production, cost, and blame."""
