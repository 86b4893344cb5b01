package ristretto

import "testing"

func TestPointsAgreeWithHashMul(t *testing.T) {
	src := newSource(1)
	msgs, keys := src.messages(20), src.scalars(20)
	want, got := make([]encoding, 20), make([]encoding, 20)
	HashMul(want, msgs, keys...)
	var p, q Points
	p.Hash(msgs)
	p.Mul(&p, keys...)
	p.Encode(got)
	requireEqual(t, got, want)
	b, err := NewBase(want[0])
	if err != nil {
		t.Fatal(err)
	}
	q.MulBase(b, keys)
	q.Encode(got)
	for i := range got {
		if e, _ := oracleMul(t, want[0], keys[i]); e != got[i] {
			t.Fatal(i)
		}
	}
	q.Sub(&q, &q)
	q.EncodeDoubled(got)
	requireEqual(t, got, make([]encoding, 20))
	if err := q.Decode(got); err != nil {
		t.Fatal(err)
	}
}
