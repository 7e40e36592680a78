package setup

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// BotScopes are all that the bot's token needs.
const BotScopes = "write:repository, write:issue and read:user"

const (
	// digestVariable tells which token is stored, since no secret can be read back.
	digestVariable = "GITCOIN_BOT_DIGEST"
	newBot         = "make an account for this ledger alone, and a token for it with the scopes " + BotScopes
	giveToken      = "run `gitcoin setup` on a terminal, which asks for the bot's token, or with that in " + workflow.BotSecret
)

// findBot goes by the token. With none, it goes by what an earlier setup left, and
// takes only an account that may write already: a login can pass to a stranger.
func (s *survey) findBot(ctx context.Context) (string, error) {
	if s.BotToken.Found() {
		return s.tokenOwner(ctx)
	}
	writers, err := s.writers()
	if err != nil {
		return "", err
	}
	g, err := s.guard()
	if err != nil {
		return "", err
	}
	var login string
	if s.features.Actions {
		if login, err = s.Gitea.Variable(ctx, workflow.BotVariable); err != nil && !denied(err) {
			return "", err
		}
	}
	if login == "" && len(g.Pushers) == 1 {
		login = g.Pushers[0].Name
	}
	if !slices.Contains(writers, person(login)) {
		return "", nil
	}
	return login, nil
}

// tokenOwner wraps no refusal, since a token that will not do ends the command.
func (s *survey) tokenOwner(ctx context.Context) (string, error) {
	owner, err := s.Gitea.TokenOwner(ctx, s.BotToken.Secret())
	switch {
	case err != nil:
		return "", hint.With(fmt.Errorf("the bot's token, from %s, cannot be used: %s", s.BotToken.Source, err.Error()), newBot)
	case owner.Admin:
		return "", hint.With(fmt.Errorf("the token is that of %s, an administrator, so its thief could lift the protection", owner.Name), newBot)
	case s.Keys.Has(owner.Name):
		return "", hint.With(fmt.Errorf("the token is that of %s, who has a key on the ledger", owner.Name), newBot)
	}
	return owner.Name, nil
}

func person(login string) forge.Member { return forge.Member{Kind: forge.Person, Name: login} }

func same(a, b forge.Member) bool { return a.Kind == b.Kind && ledger.SameName(a.Name, b.Name) }

func describe(members []forge.Member) string {
	var names []string
	for _, m := range members {
		names = append(names, strings.TrimPrefix(fmt.Sprintf("the %s %s", m.Kind, m.Name), "the account "))
	}
	return strings.Join(names, ", ")
}

// people returns the bot and the writers.
func (s *survey) people() (bot string, writers []forge.Member, err error) {
	if bot, err = s.bot(); err == nil {
		writers, err = s.writers()
	}
	return bot, writers, err
}

func (s *survey) botWrites(context.Context) (Item, error) {
	switch bot, writers, err := s.people(); {
	case err != nil:
		return Item{}, err
	case bot == "":
		return Item{Found: "none is known, and only a bot account can push blocks here", Manual: newBot + "; then " + giveToken, NeedsToken: true}, nil
	case slices.Contains(writers, person(bot)):
		return Item{Found: bot + " may write, and not administer"}, nil
	default:
		return Item{Found: bot + " may not write", Change: "give " + bot + " write access", Apply: func(ctx context.Context) error { return s.Gitea.AddWriter(ctx, bot) }}, nil
	}
}

func (s *survey) writersByHand() string {
	return fmt.Sprintf("at %s/settings, under Collaborators and Deploy Keys, leave them read access, which is all that a holder needs; or make administrators of those whom you trust as such", s.Repository.URL)
}

// onlyTrusted finds who could read the secret, by pushing a workflow to a new branch.
// No rule for all branches can take its place: a protected branch cannot be
// deleted, nor on Forgejo be overwritten, as the site's must be.
func (s *survey) onlyTrusted(context.Context) (Item, error) {
	bot, writers, err := s.people()
	others := slices.DeleteFunc(slices.Clone(writers), func(m forge.Member) bool { return m.Admin || m == person(bot) })
	switch {
	case len(others) == 0:
		return Item{Found: "only administrators and the bot may push to any branch"}, err
	case s.features.Actions:
		return Item{Found: describe(others) + " could read the bot's token, by pushing a workflow to any branch", Manual: s.writersByHand()}, err
	}
	return Item{Found: describe(others) + " could replace the explorer on " + workflow.PagesBranch + ", or hold up settle", Advice: s.writersByHand()}, err
}

func (s *survey) secret(ctx context.Context) (Item, error) {
	bot, err := s.bot()
	if err != nil {
		return Item{}, err
	}
	secrets, err := s.Gitea.Secrets(ctx)
	if err != nil {
		return Item{}, err
	}
	variables := [][2]string{{workflow.BotVariable, bot}}
	if s.BotToken.Found() {
		variables = append(variables, [2]string{digestVariable, fmt.Sprintf("%.8x", sha256.Sum256([]byte(s.BotToken.Secret())))})
	}
	stored := bot != "" && slices.Contains(secrets, workflow.BotSecret)
	for _, v := range variables {
		got, err := s.Gitea.Variable(ctx, v[0])
		if err != nil {
			return Item{}, err
		}
		stored = stored && got == v[1]
	}
	if stored {
		return Item{Found: workflow.BotSecret + " holds a token of " + bot}, nil
	} else if !s.BotToken.Found() {
		return Item{Found: workflow.BotSecret + " is not known to hold the bot's token", Manual: giveToken, NeedsToken: true}, nil
	}
	// The variables come last, so that they never vouch for a secret that is not there.
	store := inTurn(
		func(ctx context.Context) error {
			return s.Gitea.StoreToken(ctx, workflow.BotSecret, s.BotToken.Secret())
		},
		forEach(variables, func(ctx context.Context, v [2]string) error { return s.Gitea.SetVariable(ctx, v[0], v[1]) }))
	return Item{
		Found:  workflow.BotSecret + " does not hold this token",
		Change: fmt.Sprintf("store the token of %s on the server, as the secret %s, since a workflow's own cannot push to a protected branch", bot, workflow.BotSecret),
		Apply:  store, Locks: true,
	}, nil
}
