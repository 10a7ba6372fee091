"""Google Input Tools' handwriting protocol, so that its clients need only change the host."""

from app.google.routes import router

__all__ = ["router"]
