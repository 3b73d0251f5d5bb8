"""The Flask application for one study."""

from flask import Flask

from harness.sessions.answering import Sessions
from harness.store.database import experimenter_secret
from webtest.experimenter.routes import experimenter_pages
from webtest.guards import guarded_app
from webtest.listener.preview import Preview
from webtest.listener.routes import listener_pages


def study_site(sessions: Sessions, *, lab: bool = False) -> Flask:
    app, scheduler = guarded_app("listener", "experimenter"), sessions.scheduler
    secret = experimenter_path(sessions)
    app.register_blueprint(listener_pages("listener", sessions, scheduler, lab=lab))
    app.register_blueprint(experimenter_pages(sessions), url_prefix=f"/{secret}")
    preview = listener_pages("preview", Preview(scheduler), scheduler, lab=False)
    app.register_blueprint(preview, url_prefix=f"/{secret}preview")
    return app


def experimenter_path(sessions: Sessions) -> str:
    """No route to the experimenter's pages exists without the secret in it."""
    return f"experimenter/{experimenter_secret(sessions.store)}/"
