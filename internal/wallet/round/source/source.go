// Package source reads for a round what has happened: on the ledger's forge, and
// in clones on this machine. It writes nothing.
package source

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/round"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// A Source is the [round.Source] of one clone of a ledger.
type Source struct {
	Ledger *view.View
	// Progress returns the function that is told how many entries of a list have been read.
	Progress func(list string) func(read int)
}

var _ round.Source = Source{}

// Merges implements [round.Source].
func (s Source) Merges(ctx context.Context, repository string, period round.Period) ([]forge.Merge, error) {
	activity, err := s.activity(ctx, repository)
	if err != nil {
		return nil, err
	}
	progress := s.Progress("pull requests of " + repository)
	merges, err := activity.MergesBetween(ctx, period.Start(), period.End(), progress)
	return merges, withNextStep(err)
}

// Comments implements [round.Source].
func (s Source) Comments(ctx context.Context, repository string, period round.Period) ([]forge.LinkedComment, error) {
	activity, err := s.activity(ctx, repository)
	if err != nil {
		return nil, err
	}
	progress := s.Progress("comments of " + repository)
	comments, err := activity.CommentsBetween(ctx, period.Start(), period.End(), progress)
	return comments, withNextStep(err)
}

// Accounts implements [round.Source].
func (s Source) Accounts(ctx context.Context, logins []string) ([]forge.User, error) {
	if err := s.needToken(ctx); err != nil {
		return nil, err
	}
	wanted := make([]forge.User, len(logins))
	for i, login := range logins {
		wanted[i].Login = login
	}
	users, err := s.Ledger.Session.Client.Users(ctx, wanted)
	return users, withNextStep(err)
}

func (s Source) activity(ctx context.Context, repository string) (forge.Activity, error) {
	if err := s.needToken(ctx); err != nil {
		return nil, err
	}
	client, _, err := session.Connect(ctx, s.Ledger.Session.Host, repository, s.Ledger.Clone.WorkTree)
	if err != nil {
		return nil, err
	}
	activity, ok := client.(forge.Activity)
	if !ok {
		return nil, fmt.Errorf("%s cannot list what happened in a repository", client.Traits().Name)
	}
	return activity, nil
}

// needToken returns why the ledger's own forge cannot be asked with a token, or
// nil. With none, GitHub says neither who has a login nor which comments were edited.
func (s Source) needToken(ctx context.Context) error {
	if err := s.Ledger.NeedAPI(); err != nil {
		return err
	}
	if s.Ledger.HasToken() {
		return nil
	}
	_, err := s.Ledger.Me(ctx)
	return err
}

func withNextStep(err error) error {
	if errors.Is(err, forge.ErrNotFound) {
		return hint.With(err, "check that repository's name in %s, and that your token can read it", round.Path)
	}
	return hint.With(err, "no list is made from a part of the data; run this again once the forge answers")
}
