"""The simulator: a page for editing a Target by eye and ear. It is never served with a study."""
