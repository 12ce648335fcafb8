"""The main job: one sample in, one `Analysis` out."""
