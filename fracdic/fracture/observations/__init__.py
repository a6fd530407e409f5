"""What is measured of a model: by the camera, at the edges in its picture, by the load cell and by a clip gauge."""
