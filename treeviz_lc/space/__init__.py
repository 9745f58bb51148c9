"""Where trees live: the Petersen graph, points, distances, geodesics and means."""
