//go:build !amd64 || purego

package manyhash

func sum256(out, prefix, tails []byte, size int) { sum256Generic(out, prefix, tails, size) }

func sum512(out, prefix, tails []byte, size int) { sum512Generic(out, prefix, tails, size) }

func sum256Each(out, prefix []byte, tails [][]byte) { sum256EachGeneric(out, prefix, tails) }
