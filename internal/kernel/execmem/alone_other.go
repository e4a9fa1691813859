//go:build !unix && !windows

package execmem

import "errors"

func mapAlone([]byte) (Code, error) { return Code{}, errors.ErrUnsupported }
