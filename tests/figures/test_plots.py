from matplotlib.backends.backend_agg import FigureCanvasAgg

from workbench.figures.plots import Series, curves


def test_a_legend_of_long_names_stays_within_its_figure():
    names = "Trellis EM", "Online EM (estimated between its ends)", "HOLA (estimated between its ends)"
    figure = curves([Series(name, [(0, 0), (1, 1)]) for name in names], "x", "y").sized(440, 200).figure()
    FigureCanvasAgg(figure).draw()
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
