//go:build !linux || !(amd64 || arm64)

package crash

import (
	"os"
	"testing"
)

func TestCrashSimulation(t *testing.T) {
	if os.Getenv("CI") == "true" {
		t.Fatal("this test needs Linux on amd64 or arm64")
	}
	t.Skip("this test needs Linux on amd64 or arm64")
}
