package gitdb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const (
	// defaultTimeout leaves a person time to type a password.
	defaultTimeout = 5 * time.Minute
	// timeoutVariable names another limit, such as 30s or 1h.
	timeoutVariable = "GITCOIN_REMOTE_TIMEOUT"
)

// ErrTimeout is wrapped by the error of a call to a remote that passed its time limit.
var ErrTimeout = errors.New("the remote did not finish")

// mayCallRemote reports whether a git command can wait for another repository.
// In a partial clone any can, since git fetches what it finds missing.
func (r *Repo) mayCallRemote(command string) bool {
	if slices.Contains([]string{"clone", "fetch", "ls-remote", "push"}, command) {
		return true
	}
	return r.store != nil && r.store.partial.Load()
}

// withRemoteTimeout returns a context for one call to a remote.
func withRemoteTimeout(ctx context.Context) (context.Context, context.CancelFunc, error) {
	limit := defaultTimeout
	if value := os.Getenv(timeoutVariable); value != "" {
		var err error
		limit, err = time.ParseDuration(value)
		if err != nil || limit <= 0 {
			return nil, nil, hint.With(fmt.Errorf("%s is %.40q, which is no length of time", timeoutVariable, value),
				"write it as 30s, 10m or 1h")
		}
	}
	cause := hint.With(fmt.Errorf("%w within %s", ErrTimeout, limit),
		"check the connection, and run this again; %s=30m allows more time", timeoutVariable)
	ctx, cancel := context.WithTimeoutCause(ctx, limit, cause)
	return ctx, cancel, nil
}
