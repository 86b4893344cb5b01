package field

func butterflies(x []Element, gap, count int, w []Factor) { butterfliesGeneric(x, gap, count, w) }
