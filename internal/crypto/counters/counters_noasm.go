//go:build !amd64 || purego

package counters

var addIf, subtract, differ = addIfGeneric, subtractGeneric, differGeneric
