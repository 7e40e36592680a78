package trust

import (
	"context"
	"crypto/sha256"
	"encoding/hex"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
)

// A source is where a tip comes from. A source that goes back on a tip of its
// own has been rewound. Any other that lacks the tip may be merely behind.
type source struct {
	clone *clone.Clone
	// session is nil unless the tip was just fetched.
	session *session.Session
	// local says that no remote was ever seen, so the clone's own branch is the ledger.
	local bool
}

// isCurrent reports whether the tip is what the source has now, and not a memory of it.
func (s source) isCurrent() bool { return s.session != nil || s.local }

// id returns a name for the source that lasts from run to run. For a remote it
// is a hash of the address, which may hold a password.
func (s source) id(ctx context.Context) string {
	if s.local {
		return "local"
	}
	sum := sha256.Sum256([]byte(s.address(ctx)))
	return hex.EncodeToString(sum[:16])
}

// address returns the remote's URL. With no session, the tip has come by the
// user's own `git pull`, and is taken for that of the first remote.
func (s source) address(ctx context.Context) string {
	if s.session == nil {
		remotes, err := s.clone.Remotes(ctx)
		if err != nil || len(remotes) == 0 {
			return ""
		}
		return remotes[0].URL
	}
	if url := s.clone.Config(ctx, "remote."+s.session.Remote+".url"); url != "" {
		return url
	}
	return s.session.Remote // a URL that no remote names
}
