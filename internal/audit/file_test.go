package audit_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestAHugeCheckpointIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge")
	lt.Must(0, os.WriteFile(path, nil, 0o644))(t)
	lt.Must(0, os.Truncate(path, 3<<30))(t) // a hole, which takes no room
	_, err := audit.LoadCheckpoint(path)
	if err == nil || !strings.Contains(err.Error(), "larger than 256 MiB") || hint.Of(err) == "" {
		t.Errorf("as a checkpoint: %v", err)
	}
	_, err = audit.LoadReport(path)
	if err == nil || !strings.Contains(err.Error(), "larger than 256 MiB") {
		t.Errorf("as a report: %v", err)
	}
}
