"""Adapt the character classifier to one writer, from that writer's labelled ink."""

from inkmesh.adaptation.profile import WriterProfile, learn

__all__ = ["WriterProfile", "learn"]
