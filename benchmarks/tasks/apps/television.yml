slot_types:
  channel: 1..999
  title: text
nlu:
- intent: power_on
  examples: |
    - turn on the tv
    - switch the television on
- intent: power_off
  examples: |
    - turn off the tv
    - switch the television off
    - power down
- intent: channel
  examples: |
    - go to channel [five](channel)
    - switch to channel [112](channel)
    - channel [forty two](channel)
- intent: louder
  examples: |
    - turn it up
    - volume up
    - make it louder
- intent: quieter
  examples: |
    - turn it down
    - volume down
    - make it quieter
- intent: mute
  examples: |
    - mute
    - mute the sound
- intent: open_app
  examples: |
    - open [netflix](app)
    - launch [youtube](app)
    - go to [spotify](app)
- intent: search
  examples: |
    - search for [the godfather](title)
    - find the movie [toy story](title)
- intent: subtitles
  examples: |
    - show subtitles in [english](language)
    - turn on [french](language) subtitles
    - enable subtitles
- intent: record
  examples: |
    - record this show
    - start recording
- lookup: app
  examples: |
    - netflix
    - youtube
    - spotify
    - hulu
    - prime video
- lookup: language
  examples: |
    - english
    - french
    - spanish
    - german
