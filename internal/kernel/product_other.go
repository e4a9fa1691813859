//go:build !amd64

package kernel

func productNative(_, _, _ Strided, _, _, _ int, _ bool) (done bool) { return false }
