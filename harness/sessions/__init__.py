"""Listeners' sessions in a store: admission, answering, withdrawal and export."""
