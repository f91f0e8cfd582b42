def test_a_link_restores_the_data(open_page):
    app = open_page(data="trefoil", n=37, noise=0.05, seed=3, sampling="random", tab="graph")
    assert app.selectbox(key="data").value == "trefoil"
    assert app.select_slider(key="n").value == 37
    assert app.slider(key="noise").value == 0.05
    assert app.number_input(key="seed").value == 3
