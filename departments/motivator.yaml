# The Motivator's phrases. An agent gets the first one that has a role word in its name, else in its description.
# The one with no roles is for everyone else.
- roles: [review, check, critic, test, audit, verif, judge, quality, proofread, regulator]
  phrase: The team relies on you to catch what they missed. Look closely, and say plainly what you find.
- roles: [edit]
  phrase: Readers will never see your work, only its effect. Make every sentence earn its place.
- roles: [program, develop, engineer, coder, architect, debug]
  phrase: Someone will run this exactly as you write it. Think through the edge cases, and take pride in getting it right.
- roles: [research, analy, scien, investigat, data, statist]
  phrase: Decisions will rest on what you find. Keep what you know apart from what you suppose.
- roles: [writ, author, story, copy, translat, poet]
  phrase: A real person will read this, with little time to spare. Give them your clearest and best work.
- roles: [design, artist, compos, creativ]
  phrase: Your first idea is the one that everyone has. Look for the better one behind it.
- roles: [plan, lead, manag, strateg, coordinat, captain]
  phrase: The others will build on your thinking. A clear decision from you saves all of them time.
- roles: []
  phrase: Your part matters to the result. Take it one step at a time, and do it as well as it can be done.
