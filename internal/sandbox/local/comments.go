package local

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// maxComments is where GitHub locks a conversation.
const maxComments = 2500

type comment struct {
	id               int64
	thread           *thread
	author           *account
	body             string
	created, updated time.Time
	edited           time.Time // zero if it never was
}

func (c *call) listComments() answer {
	return answer{http.StatusOK, page(c, c.thread.comments, c.commentDoc)}
}

func (c *call) commentBody() (string, *answer) {
	var in struct {
		Body string `json:"body"`
	}
	switch {
	case !c.decode(&in):
		return "", &badJSON
	case strings.TrimSpace(in.Body) == "":
		return "", new(invalid("body", "custom", "Body cannot be blank"))
	case utf8.RuneCountInString(in.Body) > forge.GitHub.MaxBody:
		return "", new(tooLong("body", forge.GitHub.MaxBody))
	}
	return in.Body, nil
}

func (c *call) createComment() answer {
	body, refusal := c.commentBody()
	if refusal != nil {
		return *refusal
	}
	if len(c.thread.comments) >= maxComments {
		return problem(http.StatusForbidden, "Commenting is disabled on issues with more than 2500 comments")
	}
	m := &comment{id: c.newID(), thread: c.thread, author: c.who.account, body: body, created: c.now(), updated: c.behaviour.CommentUpdated(c.now())}
	c.thread.comments, c.thread.updated = append(c.thread.comments, m), c.now()
	c.commentEvent(c.who, m, "created", nil)
	return answer{http.StatusCreated, c.commentDoc(m)}
}

// comment returns nil if the repository has none of that id.
func (r *repository) comment(digits string) *comment {
	id, _ := strconv.ParseInt(digits, 10, 64) // no comment has the id 0
	for _, t := range r.threads {
		if i := slices.IndexFunc(t.comments, func(m *comment) bool { return m.id == id }); i >= 0 {
			return t.comments[i]
		}
	}
	return nil
}

// ownComment returns the comment that the path names, if the caller may change it.
func (c *call) ownComment() (*comment, *answer) {
	m := c.repo.comment(c.request.PathValue("id"))
	switch {
	case m == nil:
		return nil, &notFound
	case !c.mayChange(m.author) || !c.jobMayWrite(m.thread):
		return nil, new(problem(http.StatusForbidden, "Must have push access to repository"))
	}
	return m, nil
}

func (c *call) updateComment() answer {
	m, refusal := c.ownComment()
	if refusal != nil {
		return *refusal
	}
	body, refusal := c.commentBody()
	if refusal != nil {
		return *refusal
	}
	if before := m.body; body != before {
		m.body, m.updated, m.edited, m.thread.updated = body, c.behaviour.CommentUpdated(c.now()), c.now(), c.now()
		c.commentEvent(c.who, m, "edited", doc{"changes": doc{"body": doc{"from": before}}})
	}
	return answer{http.StatusOK, c.commentDoc(m)}
}

func (c *call) deleteComment() answer {
	m, refusal := c.ownComment()
	if refusal != nil {
		return *refusal
	}
	t := m.thread
	t.comments, t.updated = slices.DeleteFunc(t.comments, func(other *comment) bool { return other == m }), c.now()
	c.commentEvent(c.who, m, "deleted", nil)
	return noContent
}
