//go:build !amd64 || purego

package ristretto

func kernelsOf(string) *kernelSet { return &genericKernels }
