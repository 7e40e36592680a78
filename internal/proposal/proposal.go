// Package proposal says what is proposed to a ledger, and where that stands.
//
// A [Proposal] is a pull request, or a slip in an issue, an inbox branch or a
// file. [StatusOf] judges one against a chain and returns its [Status]. The
// workflow steps, `gitcoin settle` and the wallet all ask here, so they reach
// the same answer.
//
// The package calls ledger for the rules, reads a chain, and reads comments
// from a forge. It writes nothing, and believes no label or commit status.
package proposal

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// An Origin is the way by which a proposal came.
type Origin string

// The origins. All but PullRequest carry a slip.
const (
	PullRequest Origin = "pull request"
	Issue       Origin = "issue"
	Inbox       Origin = "inbox branch"
	// File also stands for a link, and for standard input.
	File Origin = "file"
)

// A Proposal is a change that someone has asked for, as it was read. Nothing in
// it has been checked.
type Proposal struct {
	Origin Origin
	// Author is the account that posted it. The zero User is a deleted account.
	// For a slip that is on no forge, it is whoever would post it, if anyone.
	Author forge.User
	// Body is the text of the slip, or the description of the pull request.
	Body string
	// Open is false once the proposal has been closed or given up.
	Open bool

	// These are set for a pull request and for an issue.
	Number int
	// Subject is the title that its author typed, which decides nothing.
	Subject string
	URL     string
	Labels  []string
	Created time.Time
	Updated time.Time
	// CommentCount is -1 if the forge's list did not give it.
	CommentCount int

	// Reopened is set only for an issue, and only by a forge whose lists say so.
	Reopened bool

	// These are set only for a pull request, and mean what they do in [forge.Pull].
	Head       string
	HeadBranch string
	HeadRepo   string
	BaseBranch string
	Draft      bool
	Merged     bool
}

// FromPull returns what a pull request proposes.
func FromPull(pull forge.Pull) Proposal {
	return Proposal{
		Origin:       PullRequest,
		Author:       pull.Author,
		Body:         pull.Body,
		Open:         pull.Open,
		Number:       pull.Number,
		Subject:      pull.Title,
		URL:          pull.URL,
		Labels:       pull.Labels,
		Created:      pull.Created,
		Updated:      pull.Updated,
		CommentCount: pull.Comments,
		Head:         pull.Head,
		HeadBranch:   pull.HeadBranch,
		HeadRepo:     pull.HeadRepo,
		BaseBranch:   pull.BaseBranch,
		Draft:        pull.Draft,
		Merged:       pull.Merged,
	}
}

// FromPulls returns what each pull request proposes, in the same order.
func FromPulls(pulls []forge.Pull) []Proposal {
	proposals := make([]Proposal, len(pulls))
	for i, pull := range pulls {
		proposals[i] = FromPull(pull)
	}
	return proposals
}

// FromIssue returns what an issue proposes. An issue that holds no slip is
// refused when it is judged.
func FromIssue(issue forge.Issue) Proposal {
	return Proposal{
		Origin:       Issue,
		Author:       issue.Author,
		Body:         issue.Body,
		Open:         issue.Open,
		Number:       issue.Number,
		Subject:      issue.Title,
		URL:          issue.URL,
		Labels:       issue.Labels,
		Created:      issue.Created,
		Updated:      issue.Updated,
		CommentCount: issue.Comments,
		Reopened:     issue.Reopened,
	}
}

// FromSlip returns the open proposal of a slip in an [Inbox] branch or a [File].
// On a ledger with a forge, the slip is judged as if poster had opened an issue
// with it. Pass the zero User for a slip that is to land straight from its file.
func FromSlip(origin Origin, slip *txbody.Slip, poster forge.User) Proposal {
	return Proposal{Origin: origin, Author: poster, Body: slip.String(), Open: true}
}

// IsSlip reports whether the proposal is a slip, and not a pull request.
func (p Proposal) IsSlip() bool { return p.Origin != PullRequest }

// OnForge reports whether the proposal has a number and a conversation.
func (p Proposal) OnForge() bool { return p.Origin == PullRequest || p.Origin == Issue }

// Account returns the author as the ledger's rules see it.
func (p Proposal) Account() ledger.Account { return ledger.Account(p.Author) }
