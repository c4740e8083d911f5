nlu:
- intent: baggage
  examples: |
    - how many bags can i bring
    - what's the weight limit for checked luggage
    - can i take a carry on and a backpack
    - tell me the baggage allowance
    - is there a fee for a second suitcase
    - what size can my hand luggage be
    - i need to know the rules for bags
    - am i allowed to check two cases
- intent: lost_bag
  examples: |
    - my suitcase didn't arrive
    - i can't find my luggage
    - the airline lost my bag
    - where do i report missing baggage
    - my bags never came out at the carousel
    - help me locate my lost suitcase
    - i think someone took my luggage
    - what do i do about a missing bag
- intent: flight_status
  examples: |
    - is my flight on time
    - has flight 220 been delayed
    - when does my plane board
    - give me the status of my flight
    - what time do we take off
    - check whether the flight to denver is late
    - any updates on my departure
    - when is my flight expected to land
- intent: seat
  examples: |
    - i want to change my seat
    - can i get a window seat
    - move me to an aisle please
    - how do i pick where i sit
    - i'd like more legroom
    - put me next to my wife on the plane
    - switch my seat assignment
    - are there any better seats available
- intent: miles
  examples: |
    - how many miles do i have
    - check my frequent flyer balance
    - what's my points total
    - tell me how many reward miles i've earned
    - do i have enough points for a free flight
    - show my loyalty account
    - i want to see my mileage
    - look up my air miles
- intent: meal
  examples: |
    - i need a vegetarian meal
    - can i order special food for the flight
    - do you serve gluten free meals
    - i'd like to request a kosher dinner
    - what is there to eat on board
    - add a child's meal to my booking
    - i have a nut allergy and need a different meal
    - change my in flight meal
