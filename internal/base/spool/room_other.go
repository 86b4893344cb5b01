//go:build !linux && !darwin

package spool

import "math"

func room(string) float64 { return math.Inf(1) }

func largestFile() float64 { return math.Inf(1) }
