//go:build !unix

package main

import "time"

// busy reads the wall clock, for want of one that counts only this process.
func busy() time.Duration { return time.Duration(time.Now().UnixNano()) }
