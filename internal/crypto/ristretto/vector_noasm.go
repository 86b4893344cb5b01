//go:build !amd64 || purego

package ristretto

func hashMul[Out ~[Size]byte](out []Out, msgs [][]byte, keys []Scalar) {
	hashMulCircl(out, msgs, keys)
}

func mul[Out, In ~[Size]byte](out []Out, in []In, keys []Scalar) error {
	return mulCircl(out, in, keys)
}
