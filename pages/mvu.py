from mvu_app import controls, theme
from mvu_app.figures.embedding import coloring, embedding_figure, embedding_grid
from mvu_app.picker import current_data

data = current_data()
theme.heading("Maximum Variance Unfolding", "Pull the points apart.")
if controls.tabs({"data": "Data", "truth": "Truth"}) == "data":
    theme.show(embedding_figure(data.X[:, :3], coloring(data), data.names), "points")
else:
    theme.show(embedding_grid({"a": data.X[:, :2], "b": data.X[:, 1:3]}, coloring(data)), "grid")
