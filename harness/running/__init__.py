"""Running a study: schedules, sessions, the store, and simulated listeners."""
