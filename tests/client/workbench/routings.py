"""An ERP's export of a mower line with 25 tasks, and those of the next two models."""

HEADINGS = "Operation;Description;Time (s);Predecessors;Work center;Tool;Value added;Cost center"
TODAY = f"""{HEADINGS}
10;Place deck on pallet;12;;OP10;Hoist;no;4711
20;Fit front axle;18;10;OP10;Nutrunner;yes;4711
30;Fit rear axle;20;10;OP10;Nutrunner;yes;4711
40;Press wheel bearings;14;20,30;OP20;Press;yes;4711
50;Fit height adjustment;24;40;OP20;;yes;4711
60;Fit front wheels;16;40;OP20;Nutrunner;yes;4711
70;Fit rear wheels;16;40;OP30;Nutrunner;yes;4711
80;Mount motor;32;10;OP30;Hoist;yes;4711
90;Fit drive belt;14;30,80;OP30;;yes;4711
100;Fit blade carrier;15;80;OP40;Nutrunner;yes;4712
110;Fit blade;12;100;OP40;Nutrunner;yes;4712
120;Check blade torque;9;110;OP40;;no;4712
130;Fit belt guard;13;90;OP40;;yes;4712
140;Route wiring harness;26;80;OP50;;yes;4712
150;Fit controller;21;140;OP50;;yes;4712
160;Fit battery holder;17;140;OP60;;yes;4712
170;Fit lower handle;19;50;OP60;Nutrunner;yes;4712
180;Fit upper handle;18;170;OP60;Nutrunner;yes;4712
190;Connect safety switch;15;150,180;OP70;;yes;4713
200;Fit motor cover;16;130,150,160;OP70;;yes;4713
210;Fit discharge flap;11;10;OP70;;yes;4713
220;Function test;34;60,70,120,190,200;OP80;Test bench;no;4713
230;Apply labels;10;200;OP80;;yes;4713
240;Add grass box;9;210,220;OP90;;yes;4713
250;Pack;28;230,240;OP90;;no;4713
"""
MULCHER = (
    TODAY.replace("Mount motor;32", "Mount motor;36") + "125;Fit mulching plug;14;110;;;yes;4712\n"
)
SELF_PROPELLED = (
    MULCHER.replace("240;Add grass box;9", "240;Add grass box;12")
    + "85;Fit gearbox;27;30,80;;Gear press;yes;4711\n"
)
