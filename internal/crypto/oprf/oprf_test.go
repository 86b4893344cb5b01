package oprf

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"testing"

	circl "github.com/cloudflare/circl/oprf"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func scalar(text string) ristretto.Scalar {
	return must(ristretto.ParseScalar([32]byte(must(hex.DecodeString(text)))))
}

// These are from RFC 9497, appendix A.1.1.
func TestVectorsOfTheRFC(t *testing.T) {
	key := Key{scalar("5ebcea5ee37023ccb9fc2d2019f9d7737be85591ae8652ffa9ef0f4d37063b0e")}
	blinds := []ristretto.Scalar{scalar("64d37aed22a27f5191de1c1d69fadb899d8862b58eb4220029e036ec4c1f6706")}
	for _, v := range []struct{ input, blinded, evaluated, output string }{{
		"00",
		"609a0ae68c15a3cf6903766461307e5c8bb2f95e7e6550e1ffa2dc99e412803c",
		"7ec6578ae5120958eb2db1745758ff379e77cb64fe77b0b2d8cc917ea0869c7e",
		"527759c3d9366f277d8c6020418d96bb393ba2afb20ff90df23fb7708264e2f3" +
			"ab9135e3bd69955851de4b1f9fe8a0973396719b7912ba9ee8aa7d0b5e24bcf6",
	}, {
		"5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a",
		"da27ef466870f5f15296299850aa088629945a17d1f5b7f5ff043f76b3c06418",
		"b4cbf5a4f1eeda5a63ce7b77c7d23f461db3fcab0dd28e4e17cecb5c90d02c25",
		"f4a74c9c592497375e796aa837e907b1a045d34306a749db9f34221f7e750cb4" +
			"f2a6413a6bf6fa5e19ba6348eb673934a722a7ede2e7621306d18951e7cf2c73",
	}} {
		same := func(step string, got []byte, want string) {
			if hex.EncodeToString(got) != want {
				t.Errorf("%s of %s is %x", step, v.input, got)
			}
		}
		inputs := [][]byte{must(hex.DecodeString(v.input))}
		blinded, evaluated := Blind(inputs, blinds), make([]Evaluated, 1)
		same("Blind", blinded[0][:], v.blinded)
		must(0, key.BlindEvaluate(evaluated, blinded))
		same("BlindEvaluate", evaluated[0][:], v.evaluated)
		y := Finalize(inputs[0], &must(Unblind(evaluated, blinds))[0])
		same("Finalize", y[:], v.output)
		key.Evaluate(inputs, func(_ int, y []byte) { same("Evaluate", y, v.output) })
	}
}

func TestBatchesGiveTheOutputsOfCircl(t *testing.T) {
	rng := rand.NewChaCha8([32]byte{1})
	for _, n := range []int{1, 7, 65, 520} {
		key, theirs := NewKey(), new(circl.PrivateKey)
		secret := key.k.Bytes()
		must(0, theirs.UnmarshalBinary(circl.SuiteRistretto255, secret[:]))
		server := circl.NewServer(circl.SuiteRistretto255, theirs)

		inputs, blinds, evaluated := make([][]byte, n), make([]ristretto.Scalar, n), make([]Evaluated, n)
		for i := range inputs {
			inputs[i] = make([]byte, 32+i%2*i%100)
			must(rng.Read(inputs[i]))
		}
		ristretto.RandomScalars(blinds)
		must(0, key.BlindEvaluate(evaluated, Blind(inputs, blinds)))
		unblinded, seen := must(Unblind(evaluated, blinds)), 0
		key.Evaluate(inputs, func(i int, y []byte) {
			seen++
			if !bytes.Equal(y, must(server.FullEvaluate(inputs[i]))) || Finalize(inputs[i], &unblinded[i]) != Output(y) {
				t.Fatalf("input %d of %d", i, n)
			}
		})
		if seen != n {
			t.Errorf("%d of %d were evaluated", seen, n)
		}
	}
}

func TestBothSidesRejectTheIdentity(t *testing.T) {
	_, err := Unblind(make([]Evaluated, 1), []ristretto.Scalar{ristretto.RandomScalar()})
	if !errors.Is(err, ErrInvalid) || !errors.Is(NewKey().BlindEvaluate(make([]Evaluated, 1), make([]Blinded, 1)), ErrInvalid) {
		t.Error("the identity passed")
	}
}
