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
	pull             *pull
	author           *account
	body             string
	created, updated time.Time
}

func (c *call) listComments() answer {
	return answer{http.StatusOK, page(c, c.pull.comments, c.commentDoc)}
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
	case utf8.RuneCountInString(in.Body) > forge.MaxBody:
		return "", new(tooLong("body", forge.MaxBody))
	}
	return in.Body, nil
}

func (c *call) createComment() answer {
	body, refusal := c.commentBody()
	if refusal != nil {
		return *refusal
	}
	if len(c.pull.comments) >= maxComments {
		return problem(http.StatusForbidden, "Commenting is disabled on issues with more than 2500 comments")
	}
	m := &comment{c.newID(), c.pull, c.who.account, body, c.now(), c.now()}
	c.pull.comments, c.pull.updated = append(c.pull.comments, m), c.now()
	c.commentEvent(c.who, m, "created", nil)
	return answer{http.StatusCreated, c.commentDoc(m)}
}

// ownComment returns the comment that the path names, if the caller may change it.
func (c *call) ownComment() (*comment, *answer) {
	id, _ := strconv.ParseInt(c.request.PathValue("id"), 10, 64) // no comment has the id 0
	for _, p := range c.repo.pulls {
		for _, m := range p.comments {
			if m.id == id && c.mayChange(m.author) {
				return m, nil
			} else if m.id == id {
				return nil, new(problem(http.StatusForbidden, "Must have push access to repository"))
			}
		}
	}
	return nil, &notFound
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
		m.body, m.updated, m.pull.updated = body, c.now(), c.now()
		c.commentEvent(c.who, m, "edited", doc{"changes": doc{"body": doc{"from": before}}})
	}
	return answer{http.StatusOK, c.commentDoc(m)}
}

func (c *call) deleteComment() answer {
	m, refusal := c.ownComment()
	if refusal != nil {
		return *refusal
	}
	p := m.pull
	p.comments, p.updated = slices.DeleteFunc(p.comments, func(other *comment) bool { return other == m }), c.now()
	c.commentEvent(c.who, m, "deleted", nil)
	return noContent
}
