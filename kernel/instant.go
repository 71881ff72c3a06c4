package kernel

// Instant returns the root scheduler's exact time. In a DE module that is [Context.Now] without its rounding.
func (c *Context) Instant() Time { return c.bound().home.scheduler.now }
