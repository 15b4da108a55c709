"""What a picture shows besides tiles: agents, marks, labels, legend and compass."""
