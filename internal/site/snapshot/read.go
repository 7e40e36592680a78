package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// maxSize holds a ledger.json of some 700,000 payments.
	maxSize         = 512 << 20
	downloadTimeout = 2 * time.Minute
)

// CheckPublished is [Check] for a file, or for an http or https URL, to which
// it sends no credentials.
func CheckPublished(ctx context.Context, repo *gitdb.Repo, tip object.ID, source string) ([]audit.Finding, error) {
	data, err := read(ctx, source)
	if err != nil {
		return nil, err
	}
	return Check(ctx, repo, tip, data)
}

func read(ctx context.Context, source string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, downloadTimeout)
	defer cancel()
	r, err := open(ctx, source)
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read the snapshot: %w", err), "name a ledger.json by its path or its https address")
	}
	defer r.Close()
	// A browser's or a shell's "save" may have changed the encoding.
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), maxSize+1))
	if err == nil && len(data) > maxSize {
		return nil, fmt.Errorf("the snapshot is larger than %d bytes", maxSize)
	}
	return data, err
}

func open(ctx context.Context, source string) (io.ReadCloser, error) {
	if !strings.HasPrefix(source, "https://") && !strings.HasPrefix(source, "http://") {
		return os.Open(source)
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, source, nil)
	if err != nil {
		return nil, err
	}
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	if resp.StatusCode != http.StatusOK {
		return nil, errors.Join(fmt.Errorf("%s answers %s", req.URL.Redacted(), resp.Status), resp.Body.Close())
	}
	return resp.Body, nil
}
