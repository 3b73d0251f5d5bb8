"""The listener's page, its API and the preview."""
