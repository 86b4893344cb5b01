//go:build !amd64 || purego

package keystream

func (s *Stream) fill(out []byte, block uint32) { s.fillGeneric(out, block) }
