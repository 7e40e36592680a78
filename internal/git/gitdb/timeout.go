package gitdb

import (
	"context"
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

// A timeoutError says that a call to a remote has passed its time limit.
type timeoutError struct{ limit time.Duration }

func (e *timeoutError) Error() string {
	return fmt.Sprintf("the remote did not finish within %s", e.limit)
}

func (e *timeoutError) Unwrap() error { return context.DeadlineExceeded }

// NextStep returns the cure.
func (e *timeoutError) NextStep() string {
	return fmt.Sprintf("check the connection, and run this again; %s sets another limit, such as 30m", timeoutVariable)
}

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
	ctx, cancel := context.WithTimeoutCause(ctx, limit, &timeoutError{limit})
	return ctx, cancel, nil
}
