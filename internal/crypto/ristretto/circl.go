package ristretto

import "github.com/cloudflare/circl/group"

func hashMulCircl[Out ~[Size]byte](out []Out, msgs [][]byte, keys []Scalar) {
	domain := []byte(Domain)
	key := group.Ristretto255.NewScalar()
	for i, msg := range msgs {
		if i < len(keys) {
			setCirclScalar(key, keys[i])
		}
		e := group.Ristretto255.HashToElement(msg, domain)
		out[i] = encodeCircl(e.Mul(e, key))
	}
}

func mulCircl[Out, In ~[Size]byte](out []Out, in []In, keys []Scalar) error {
	e := group.Ristretto255.NewElement()
	key := group.Ristretto255.NewScalar()
	for i := range in {
		if i < len(keys) {
			setCirclScalar(key, keys[i])
		}
		// circl rejects every non-canonical encoding but accepts the identity,
		// whose one encoding is all zeros.
		if in[i] == (In{}) || e.UnmarshalBinary(in[i][:]) != nil {
			return ErrInvalid
		}
		out[i] = encodeCircl(e.Mul(e, key))
	}
	return nil
}

func setCirclScalar(dst group.Scalar, k Scalar) {
	b := k.Bytes()
	if err := dst.UnmarshalBinary(b[:]); err != nil {
		panic("ristretto: circl refused a canonical scalar: " + err.Error())
	}
}

func encodeCircl(e group.Element) [Size]byte {
	b, err := e.MarshalBinary()
	if err != nil {
		panic("ristretto: circl failed to encode an element: " + err.Error())
	}
	return [Size]byte(b)
}
