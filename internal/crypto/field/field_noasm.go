//go:build !amd64 || purego

package field

func butterflies(x []Element, gap, count int, w []Factor) { butterfliesGeneric(x, gap, count, w) }

func scale(out, in []Element, f Factor) { scaleGeneric(out, in, f) }
