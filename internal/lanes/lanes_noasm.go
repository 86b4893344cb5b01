//go:build !amd64 || purego

package lanes

var addIf, subtract, differ = addIfGeneric, subtractGeneric, differGeneric
