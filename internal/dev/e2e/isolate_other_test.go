//go:build e2e && !linux

package e2e

import "errors"

func isolate() error { return errors.New("only Linux has network namespaces") }
