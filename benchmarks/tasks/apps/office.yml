slot_types:
  day: date
  at: time
  text: text
nlu:
- intent: book_room
  examples: |
    - book the [blue](room) room at [ten am](at)
    - reserve the [green](room) room for [Friday](day)
    - i need a meeting room [tomorrow](day) at [two pm](at)
    - book a room
- intent: agenda
  examples: |
    - what's on my calendar
    - what do i have on [Monday](day)
    - read my schedule for [tomorrow](day)
- intent: message
  examples: |
    - tell [Anna](person) that [i am running late](text)
    - send a message to [Ben](person) saying [call me](text)
    - text [Carlos](person) [see you soon](text)
- intent: call
  examples: |
    - call [Anna](person)
    - get [Ben](person) on the phone
    - dial [Dana](person)
- intent: join
  examples: |
    - join the meeting
    - start the video call
- intent: leave
  examples: |
    - leave the meeting
    - hang up
    - end the call
- intent: share
  examples: |
    - share my screen
    - start presenting
- lookup: room
  examples: |
    - blue
    - green
    - red
    - board
- lookup: person
  examples: |
    - Anna
    - Ben
    - Carlos
    - Dana
    - Emil
